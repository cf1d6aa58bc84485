"""Fits pages that are written to be read in the repository to the site that MkDocs builds."""

import posixpath
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

_LINK_OUT_OF_DOCS = re.compile(r"\[([^\]]+)\]\(\.\./([^)#]+)[^)]*\)")
_CODE = re.compile(r"`[^`\n]+`")


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """Adds the README as the home page, with its links as seen from docs/."""
    readme = (Path(config.docs_dir).parent / "README.md").read_text(encoding="utf-8")
    home = re.sub(r"(?<=\]\()(?!\w+:|#)[^)]+", lambda to: posixpath.relpath(to[0], "docs"), readme)
    files.append(File.generated(config, "index.md", content=home))
    return files


def on_page_markdown(markdown: str, page: Page, config: MkDocsConfig, files: Files) -> str:
    """A link to a file that the site lacks becomes its path. Code in a table needs no `\\|`."""

    def as_path(link: re.Match[str]) -> str:
        text, path = link.groups()
        return f"`{path}`" if path.startswith(text.strip("`")) else f"{text} (`{path}`)"

    markdown = _LINK_OUT_OF_DOCS.sub(as_path, markdown)
    return _CODE.sub(lambda code: code[0].replace("\\|", "|"), markdown)
