"""`python -m gpu_sa` is the `gpu-sa` command."""

from gpu_sa.cli.main import main

raise SystemExit(main())
