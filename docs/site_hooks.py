"""Fits pages that are written to be read in the repository to the site that MkDocs builds."""

import posixpath
import re
from pathlib import Path

import typer
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

from bfsp.cli import make_app

_COMMANDS = "<!-- the commands' options -->"
_LINK = re.compile(r"\[([^\]]+)\]\((\.\./[^)#]+)[^)]*\)")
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
        text, path = link[1], posixpath.normpath(posixpath.join(folder, link[2]))
        if path.startswith("docs/"):
            return link[0]
        return f"`{path}`" if path.startswith(text.strip("`")) else f"{text} (`{path}`)"

    folder = posixpath.dirname(f"docs/{page.file.src_uri}")
    markdown = _LINK.sub(as_path, markdown)
    if _COMMANDS in markdown:
        markdown = markdown.replace(_COMMANDS, _help_of_commands())
    return _CODE.sub(lambda code: code[0].replace("\\|", "|"), markdown)


def _help_of_commands() -> str:
    group = typer.main.get_group(make_app())
    sections = []
    for name, command in group.commands.items():
        context = typer.Context(command, info_name=f"bfsp {name}", terminal_width=100)
        sections.append(f"## {name}\n\n```text\n{command.get_help(context)}\n```\n")
    return "\n".join(sections)
