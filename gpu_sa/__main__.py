"""`python -m gpu_sa` is the `gpu-sa` command."""

from gpu_sa.cli.main import main

if __name__ == "__main__":
    main()
