"""How often the checker names the right cause, and how long it takes, on the wrong answers.

`python -m tests.benchmarks.checker` also prints each reply under its slips, to be judged by eye.
The names of some exercises may follow.
"""

import sys
import time

import numpy as np

from fdcourse import exercises
from fdcourse.exercises.judge import judge
from tests.fdcourse.exercises.corpus import WRONG, names_the_cause
from tests.lessons.course import answer


def main(replies=False, names=()):
    named, seconds, words = 0, [], []
    for wrong in (a for a in WRONG if not names or a.exercise in names):
        exercise, given = exercises._catalogue()[wrong.exercise], answer(wrong.exercise, wrong.code)
        start = time.process_time()
        result = judge(exercise, given)
        seconds.append(time.process_time() - start)
        named += names_the_cause(result, wrong)
        words.append(len(result.message.split()))
        if replies:
            print(f"{wrong.set} {wrong.exercise}: {'; '.join(wrong.slips)}\n    {result.message}")
    print(f"The labelled cause is named for {named} of {len(words)} wrong answers.")
    print(f"A reply has {np.median(words):.0f} words at the median, and {max(words)} at most.")
    print(
        f"A reply takes {np.median(seconds):.2f} s of processor time at the median, "
        f"and {max(seconds):.2f} s at most."
    )


if __name__ == "__main__":
    main(replies=True, names=sys.argv[1:])
