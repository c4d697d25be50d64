"""`python -m tests.emulator solve ARGS` is `gpu-sa solve ARGS` with an emulated GPU."""

from tests.emulator import install

if __name__ == "__main__":
    install()

    from gpu_sa.cli.main import main

    raise SystemExit(main())
