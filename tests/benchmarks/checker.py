"""How often the checker names a cause, and how long it takes, on the corpus of wrong answers.

`python -m tests.benchmarks.checker` also prints each reply under its slips, to be judged by eye.
"""

import time

import numpy as np

from fdcourse import exercises
from fdcourse.exercises.judge import judge
from tests.fdcourse.exercises.corpus import WRONG
from tests.lessons.course import answer


def main(replies=False):
    named, seconds = 0, []
    for wrong in WRONG:
        exercise, given = exercises._catalogue()[wrong.exercise], answer(wrong.exercise, wrong.code)
        start = time.process_time()
        result = judge(exercise, given)
        seconds.append(time.process_time() - start)
        named += result.mistake is not None
        if replies:
            print(f"{wrong.set} {wrong.exercise}: {'; '.join(wrong.slips)}\n    {result.message}")
    print(f"A cause is named for {named} of {len(WRONG)} wrong answers.")
    print(
        f"A reply takes {np.median(seconds):.2f} s of processor time at the median, "
        f"and {max(seconds):.2f} s at most."
    )


if __name__ == "__main__":
    main(replies=True)
