"""What accuracy, compilation, studies and start-up cost, measured in ordinary runs."""

from collections.abc import Iterator

from benchmarks.measure import NotMeasured
from benchmarks.peers import in_turns
from benchmarks.product import Product
from benchmarks.session import Finding, Session


def tolerance(session: Session) -> Iterator[Finding]:
    for problem in ("shell", "chamber"):
        usual, tight = in_turns(*(session.product_at(problem, tolerance) for tolerance in (1e-3, 1e-5)))
        ratio = tight.cost.seconds / usual.cost.seconds
        measured = f"{ratio:.2f} ×: {tight.cost.seconds:.2f} s, true error {tight.error:.1e}"
        met = ratio < 4 and tight.error <= 1e-5
        yield Finding(f"{problem} at tolerance 1e-5", "under 4 × the time at 1e-3", measured, met)


def recompile(session: Session) -> Iterator[Finding]:
    # A cache that other rows have filled could hide a compilation.
    product = Product(session.scratch / "recompile")
    conductivity, modulus = "materials.ceramic.conductivity", "materials.ceramic.youngs_modulus"
    product.run("shell", {modulus: {"table": [[250, 75e9], [1200, 70e9]]}}, repeat=False)
    before = product.compiled_forms()
    if not before:
        raise NotMeasured(f"the first run left no compiled form in {product.cache}")
    changed = {
        "materials.ceramic.expansion": 7.5e-6,
        "parameters.q0": 1.1e6,
        modulus: {"table": [[250, 76e9], [700, 73e9], [1200, 69e9]]},
        conductivity: {"formula": "18*(T/300)^0.45"},
    }
    product.run("shell", changed, repeat=False)
    added = len(product.compiled_forms() - before)
    what = "a changed number, table or formula constant"
    yield Finding(what, "compiles nothing", f"{added} modules compiled", added == 0)


def first_compilation(session: Session) -> Iterator[Finding]:
    product = Product(session.scratch / "first-run")
    first = product.run("shell", {}, repeat=False).cost.seconds
    extra = first - session.product.usual_run("shell").cost.seconds
    measured = f"{extra:.1f} s, in a run of {first:.1f} s"
    yield Finding("the very first run's compilation", "under 20 s", measured, extra < 20)


def sweep(session: Session) -> Iterator[Finding]:
    single = session.product.warm_run("shell", {}).cost.seconds  # now, as the machine's speed may drift
    vary = {
        "parameters.q0": [(6 + k) * 1e5 for k in range(10)],
        "geometry.layers.wall.thickness": [(50 + k) * 1e-4 for k in range(10)],
    }
    # Once the target is missed, the count of points done says by how much.
    study = {"study": {"kind": "sweep", "vary": vary}}
    run = session.product.run("shell", study, repeat=False, stop_after=26 * single)
    completed = sum(point["status"] == "completed" for point in run.summary["points"])
    ratio = run.cost.seconds / single
    measured = f"{completed} of 100 done in {ratio:.1f} runs' time: {run.cost.seconds:.1f} s"
    yield Finding("a sweep of 100 shells", "under 25 runs' time", measured, ratio < 25 and completed == 100)


def startup(session: Session) -> Iterator[Finding]:
    product = session.product
    single = product.usual_run("shell").cost.seconds
    misspelt = product.write_case("shell", {"analysis.tolerence": 1e-3})
    for what, cost in (
        ("`--help`", product.command("--help")),
        ("refusing a misspelt key", product.command("run", misspelt, "--no-report", status=2)),
    ):
        ratio = cost.seconds / single
        yield Finding(what, "under half a run", f"{ratio:.2f} of a run: {cost.seconds:.2f} s", ratio < 0.5)
