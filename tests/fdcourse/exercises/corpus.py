"""Model-written answers to the exercises, with their slips model-labelled.

They were written in six sets, without sight of the checker. A right answer has no slips. A wrong
answer's `cause` is the name of the `Mistake`, or the words of the reply, that a model judged to be
true of at least one of its slips. It is null if the checker is known to find no such cause.
"""

import json
from pathlib import Path
from types import SimpleNamespace

_LINES = Path(__file__).with_name("answers.jsonl").read_text(encoding="utf-8").splitlines()
ANSWERS = [SimpleNamespace(**json.loads(line)) for line in _LINES]
# Slips that the lesson itself allows, that no valid case shows, or that lie within the tolerance.
_HARMLESS = "copy keeps an integer type", "right end keeps its old value"
RIGHT = [answer for answer in ANSWERS if not answer.slips]
WRONG = [a for a in ANSWERS if any(not any(h in slip for h in _HARMLESS) for slip in a.slips)]


def names_the_cause(result, wrong):
    return bool(wrong.cause) and (wrong.cause == result.mistake or wrong.cause in result.message)
