"""`python -m gpu_sa` is the `gpu-sa` command."""

from gpu_sa.cli.main import main  # type: ignore[import-not-found]  # Its folder is cli/.

if __name__ == "__main__":
    main()
