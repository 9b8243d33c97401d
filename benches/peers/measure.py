"""Times each side on the S&P 500 returns of arch.data, and prints the ratios. compare.py runs this."""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import scivol
from arch import arch_model
from arch.data import sp500

ARCH_MODELS: dict[str, dict[str, Any]] = {
    "garch": {},
    "gjr-t": {"o": 1, "dist": "t"},
    "egarch": {"o": 1, "vol": "EGARCH"},
    "aparch": {"o": 1, "vol": "APARCH"},
}

GRETL_SCRIPT = """set verbose off
open "{file}" --quiet
setobs 1 1 --special-time-series
matrix seconds = zeros(20, 1)
loop i = 1..20
    set stopwatch
    garch 1 1 ; ret const --fcp --robust --quiet
    seconds[i] = $stopwatch
endloop
printf "\\n%.9f %.6f\\n", quantile(seconds, 0.5), $lnl
"""


class Timing(NamedTuple):
    seconds: float
    log_likelihood: float


def timed(fit: Callable[[], float]) -> Timing:
    """The median over a fifth of a second and at least five runs, as on our side."""
    log_likelihood, begun = fit(), time.perf_counter()
    times: list[float] = []
    while len(times) < 5 or time.perf_counter() - begun < 0.2:
        start = time.perf_counter()
        fit()
        times.append(time.perf_counter() - start)
    return Timing(statistics.median(times), log_likelihood)


def printed(command: list[str | Path], threads: int = 1) -> Timing:
    """The two numbers with which a program's output ends."""
    environment = os.environ | {"RAYON_NUM_THREADS": str(threads)}
    words = subprocess.run(command, env=environment, stdout=subprocess.PIPE, text=True, check=True).stdout.split()
    return Timing(*map(float, [word for word in words if word != "Done"][-2:]))


def fit_arch(returns: np.ndarray, case: str) -> float:
    result = arch_model(returns, **ARCH_MODELS[case]).fit(disp="off", cov_type="robust")
    result.std_err  # noqa: B018 (arch computes them when asked)
    return float(result.loglikelihood)


def fit_scivol(returns: np.ndarray) -> float:
    result = (scivol.GARCH(1, 1) + scivol.Normal()).fit(returns, method="qmle")
    result.std_errors_robust  # noqa: B018
    return float(result.log_likelihood)


def arch_on_panel(returns: np.ndarray) -> Timing:
    """The mean over the 256 series that speed.rs builds."""
    start = time.perf_counter()
    log_likelihoods = [fit_arch(np.roll(returns, -19 * i), "garch") for i in range(256)]
    return Timing((time.perf_counter() - start) / 256, statistics.mean(log_likelihoods))


def row(job: str, our_job: Callable[[], Timing], peer: str, their_job: Callable[[], Timing], turns: int = 15) -> float:
    """Prints the round with the median ratio. The sides take turns, since a shared machine's speed drifts."""
    rounds = [(our_job(), their_job()) for _ in range(turns)]
    ours, theirs = sorted(rounds, key=lambda pair: pair[1].seconds / pair[0].seconds)[turns // 2]
    ratio = theirs.seconds / ours.seconds
    print(
        f"| {job} | {ours.seconds * 1e3:.3f} | {peer} | {theirs.seconds * 1e3:.3f} | {ratio:.2f} "
        f"| {ours.log_likelihood:.2f} | {theirs.log_likelihood:.2f} |",
        flush=True,
    )
    return ratio


def compare(program: Path, scratch: Path) -> None:
    returns = 100 * np.diff(np.log(sp500.load()["Adj Close"].to_numpy()))
    file = scratch / "returns.csv"
    np.savetxt(file, returns, header="ret", comments="")

    def ours(case: str, threads: int = 1) -> Callable[[], Timing]:
        return partial(printed, [program, file, case], threads)

    print(f"{len(returns)} returns, robust errors, one thread unless said. Times are per fit.\n")
    print("| Job | Ours, ms | Against | ms | Ratio | Our log-likelihood | Theirs |\n|---|--:|---|--:|--:|--:|--:|")
    ratios = [row(case, ours(case), "arch", partial(timed, partial(fit_arch, returns, case))) for case in ARCH_MODELS]
    if shutil.which("gretlcli"):
        (scratch / "fit.inp").write_text(GRETL_SCRIPT.format(file=file.as_posix()))
        row("garch", ours("garch"), "gretl", partial(printed, ["gretlcli", "--batch", "--quiet", scratch / "fit.inp"]))
    else:
        print("gretl is not installed, so it is left out.", file=sys.stderr)
    row("zero-mean garch", ours("zero-mean"), "scivol", partial(timed, partial(fit_scivol, returns)))
    row("fit_many, 256 series", ours("many"), "arch", partial(arch_on_panel, returns), turns=5)
    row("fit_many, two threads", ours("many", threads=2), "one thread", ours("many"), turns=31)
    for case in ("wopiv", "osls"):
        row("garch by qmle", ours("garch"), f"our {case}", ours(case), turns=31)
    print(f"\nGeometric mean against arch: {statistics.geometric_mean(ratios):.1f}")
    print(f"A million simulated observations: {ours('million')().seconds:.3f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        compare(Path(sys.argv[1]), Path(folder))
