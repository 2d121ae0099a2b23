from reductions.common.seeded import Seeded
from reductions.errors import InputError
from reductions.source import Source
from reductions.trees.families import random_query
from reductions.trees.language.reader import read


def parsed(text):
    (query,) = read(Source("test.tree", text.encode()))
    if isinstance(query, InputError):
        raise query
    return query


def random_instance(seed, atoms=6, free=2, nesting=3, theory="any"):
    return parsed(random_query(Seeded(seed), atoms, free, nesting, theory).text)
