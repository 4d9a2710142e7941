"""The process that imports a copy of the package, and makes one survey or one trial on it.

    python -m mutation.worker PACKAGE REQUEST_FILE ANSWER_FILE

The two files hold pickled records of requests.py. The copy must come first on the import path.
"""

import pickle
import sys
from pathlib import Path

from .checks import PACKAGE
from .requests import WRONG_PACKAGE, SurveyRequest, TrialRequest
from .survey import make_survey
from .trial import try_mutant


def main(package: Path, request_file: Path, answer_file: Path) -> None:
    """Carry out one request.

    Args:
        package: The folder of the copy that this process should have imported.
        request_file: Holds the request.
        answer_file: Gets the answer.
    """
    if not package.samefile(PACKAGE):
        sys.exit(WRONG_PACKAGE)
    request: SurveyRequest | TrialRequest = pickle.loads(request_file.read_bytes())
    answer = make_survey(request) if isinstance(request, SurveyRequest) else try_mutant(request)
    answer_file.write_bytes(pickle.dumps(answer))


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
