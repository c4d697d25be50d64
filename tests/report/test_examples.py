import subprocess
import sys

from tests.report.outcomes import EXAMPLES


def test_the_examples_are_what_their_script_writes(tmp_path):
    subprocess.run([sys.executable, EXAMPLES / "generate.py", tmp_path], check=True)
    written = {path.name: path.read_text() for path in tmp_path.iterdir()}
    kept = [*EXAMPLES.glob("*.csv"), *EXAMPLES.glob("*.vrp")]
    assert written == {path.name: path.read_text() for path in kept}
