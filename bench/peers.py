"""The Python package beside cascadio, SciPy and geomdl, in one run.

    pip install . cascadio scipy geomdl && python bench/peers.py FILE.step...
"""
import argparse
import math
import pathlib
import statistics
import tempfile
import time
import warnings
from collections.abc import Callable

import cascadio
import numpy as np
import numpy.typing as npt
from geomdl import NURBS
from scipy import interpolate

import knotwork

Numbers = npt.NDArray[np.floating]


def fastest(jobs: list[Callable[[], object]], rounds: int) -> list[float]:
    """In seconds. The jobs take turns, so that a slow spell of the machine falls on all."""
    best = [math.inf] * len(jobs)
    for _ in range(rounds):
        for index, job in enumerate(jobs):
            start = time.perf_counter()
            job()
            best[index] = min(best[index], time.perf_counter() - start)
    return best


def file_to_mesh(path: str, output: str, rounds: int) -> float:
    """Both read the file, mesh it at 5e-4 of its diagonal and 30 degrees on all cores, and write a GLB."""
    tolerance = knotwork.tessellate(knotwork.read_model(path)).tolerance
    ours, theirs = fastest([
        lambda: knotwork.write_mesh(output, knotwork.tessellate(knotwork.read_model(path), tolerance)),
        lambda: cascadio.step_to_glb(path, output, tol_linear=tolerance, tol_angular=math.radians(30)),
    ], rounds)
    print(f"{pathlib.Path(path).name:44} {1e3 * ours:9.1f} ms {1e3 * theirs:9.1f} ms {theirs / ours:7.1f}x", flush=True)
    return theirs / ours


def rational_grid(side: int, rounds: int) -> None:
    random = np.random.default_rng(1)
    count = 32
    knots = np.r_[[0] * 4, np.sort(random.uniform(0, 1, count - 4)), [1] * 4]
    places = np.linspace(0, 1, count)
    net = np.dstack([*np.meshgrid(places, places, indexing="ij"), random.uniform(0, 0.2, (count, count))])
    weights = random.uniform(0.5, 2, (count, count))
    weighted = np.dstack([net * weights[..., np.newaxis], weights])
    t = np.linspace(0, 1, side)
    pairs = np.dstack(np.meshgrid(t, t, indexing="ij"))
    surface = knotwork.Surface((3, 3), knots, knots, net, weights)
    # Knotwork keeps the last surface prepared, so this one takes that place.
    other = knotwork.make_sphere(1)
    whole = interpolate.NdBSpline((knots, knots), weighted, 3)

    def divided(values: Numbers) -> Numbers:
        return values[..., :3] / values[..., 3:]

    def afresh() -> Numbers:
        other.evaluate(0, 0)
        return surface.evaluate_grid(t, t)

    def by_two_passes() -> Numbers:
        rows = interpolate.BSpline(knots, weighted, 3)(t)
        return divided(interpolate.BSpline(knots, rows, 3, axis=1)(t))

    def by_fitpack() -> Numbers:
        x, y, z, w = (interpolate.bisplev(t, t, (knots, knots, weighted[..., k].ravel(), 3, 3)) for k in range(4))
        return np.dstack([x / w, y / w, z / w])

    jobs: dict[str, Callable[[], Numbers]] = {
        "Knotwork, a surface's first call": afresh,
        "Knotwork, later calls": lambda: surface.evaluate_grid(t, t),
        "Knotwork, later calls on one thread": lambda: surface.evaluate_grid(t, t, threads=1),
        "SciPy NdBSpline": lambda: divided(whole(pairs)),
        "SciPy bisplev": by_fitpack,
        "SciPy BSpline, once for each direction": by_two_passes,
    }
    exact = divided(whole(pairs))
    times = fastest(list(jobs.values()), rounds)
    print(f"\nA rational bicubic grid of {side} x {side} points, and each one's distance from NdBSpline's")
    for (name, job), seconds in zip(jobs.items(), times):
        points = job()
        print(f"{name:44} {1e3 * seconds:9.2f} ms {seconds / times[0]:8.2f}x  {points.dtype}, "
              f"{np.linalg.norm(points - exact, axis=-1).max():.1e}")

    peer = NURBS.Surface()
    peer.degree_u = peer.degree_v = 3
    peer.set_ctrlpts(weighted.reshape(-1, 4).tolist(), count, count)
    peer.knotvector_u = peer.knotvector_v = knots.tolist()
    peer.sample_size = side
    seconds, = fastest([peer.evaluate], 1)
    print(f"{'geomdl, once':44} {1e3 * seconds:9.2f} ms {seconds / times[0]:8.1f}x  float64, "
          f"{np.linalg.norm(np.reshape(peer.evalpts, exact.shape) - exact, axis=-1).max():.1e}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", help="STEP files")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--side", type=int, default=1024)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", knotwork.KnotworkWarning)
    with tempfile.TemporaryDirectory() as folder:
        print(f"{'From file to GLB':44} {'Knotwork':>12} {'cascadio':>12}")
        ratios = [file_to_mesh(path, f"{folder}/out.glb", arguments.rounds) for path in arguments.files]
    if ratios:
        print(f"Geometric mean of {len(ratios)}: {statistics.geometric_mean(ratios):.1f}x; least {min(ratios):.1f}x")
    rational_grid(arguments.side, 5 * arguments.rounds)


if __name__ == "__main__":
    main()
