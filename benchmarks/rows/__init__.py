"""One function per target. Each measures, and yields its findings."""

from benchmarks.rows import against_peers, overheads, scaling

ROWS = {
    "shell": against_peers.shell,
    "chamber": against_peers.chamber,
    "tolerance": overheads.tolerance,
    "recompile": overheads.recompile,
    "compile": overheads.first_compilation,
    "sweep": overheads.sweep,
    "startup": overheads.startup,
    "unknowns": scaling.unknowns,
    "steps": scaling.steps,
    "million": scaling.million,
    "transient": scaling.transient,
}
GROUPS = {
    "peers": ["shell", "chamber"],
    "rest": ["tolerance", "recompile", "compile", "sweep", "startup", "unknowns", "steps"],
}
