"""The one entry point, the way to the Rust extension, and its kernels."""
