"""The tables of the store."""

VERSION = 1  # a later one must differ from this in two bits at least: one flipped bit is damage
TABLES = """
CREATE TABLE instances (digest TEXT PRIMARY KEY, data BLOB NOT NULL);
CREATE TABLE experiments (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    key TEXT NOT NULL,
    created REAL NOT NULL,
    definition TEXT NOT NULL
);
CREATE TABLE runs (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    updated REAL NOT NULL,
    digest TEXT NOT NULL REFERENCES instances,
    instance TEXT NOT NULL,
    problem TEXT NOT NULL,
    algorithm TEXT NOT NULL,
    label TEXT NOT NULL,
    seed INTEGER NOT NULL,
    stop_reason TEXT NOT NULL,
    error TEXT,
    objective NUMERIC,
    lower_bound NUMERIC,
    optimal INTEGER,
    iterations INTEGER,
    evaluations INTEGER,
    seconds REAL,
    experiment INTEGER REFERENCES experiments,
    cell INTEGER,
    UNIQUE (experiment, cell)
);
CREATE TABLE details (
    run INTEGER PRIMARY KEY REFERENCES runs ON DELETE CASCADE,
    params TEXT NOT NULL,
    budget TEXT NOT NULL,
    versions TEXT NOT NULL,
    scaled_bound INTEGER,
    solution BLOB,
    trace BLOB
);
"""
# Release 1.0 ignores this table, so a store that has it is still one of schema 1.
BOUNDS = """
CREATE {} TABLE bounds (
    digest TEXT PRIMARY KEY,
    scaled_bound INTEGER NOT NULL,
    bound NUMERIC NOT NULL,
    lowest NUMERIC NOT NULL,
    seconds REAL NOT NULL
);
INSERT INTO bounds SELECT digest, max(scaled_bound), max(lower_bound), min(objective), 0
    FROM runs JOIN details ON run = id WHERE lower_bound + scaled_bound IS NOT NULL
    GROUP BY digest;
"""
# What later releases keep of a run, as a JSON object. Releases 1.0 and 1.1 ignore it.
EXTRAS = """
CREATE {} TABLE extras (
    run INTEGER PRIMARY KEY REFERENCES runs ON DELETE CASCADE,
    facts TEXT NOT NULL
);
"""
ADDED_TABLES = {"bounds": BOUNDS, "extras": EXTRAS}
NAMES = ("instances", "experiments", "runs", "details", *ADDED_TABLES)


def all_tables() -> str:
    return TABLES + "".join(template.format("") for template in ADDED_TABLES.values())
