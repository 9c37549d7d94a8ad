"""Common names of fished species, by which a table of several is told from one of several fleets."""

import re
from collections.abc import Iterable

from models_core.tables.headers import words

_NAMES = re.compile(
    r"\b(albacor[ae]|anchov(?:y|eta)|anchoa|bass|bigeye|bluefin|bonito|bream|capelin|carp|catfish|clam|cod|crab"
    r"|croaker|eel|flounder|grouper|haddock|hake|halibut|herring|ling|lobster|mackerel|marlin|megrim|mullet"
    r"|mussel|nephrops|octopus|oyster|perch|pike|plaice|pollock|prawn|saithe|salmon|sardin[ae]|scallop|shark"
    r"|shrimp|skipjack|snapper|sole|sprat|squid|swordfish|tilapia|trout|tuna|turbot|whiting|yellowfin"
    r"|abadejo|abulon|almeja|atun|bacalao|bagre|barrilete|blanquillo|bocachico|boquichico|caballa|cachama"
    r"|calamar|camaron|cangrejo|capaz|caracol|centolla|cojinova|congrio|corvina|dorado|doncella|erizo"
    r"|huachinango|jaiba|jibia|jurel|langosta|langostino|lenguado|lisa|merluza|mero|mojarra|nicuro|ostion"
    r"|palometa|pargo|pejerrey|perico|piangua|pota|pulpo|reineta|robalo|sabalo|sierra|tiburon)(?:e?s)?\b"
)


def named_in(text: str) -> frozenset[str]:
    return frozenset(_NAMES.findall(words(text)))


def are_several(texts: Iterable[str]) -> bool:
    """Whether a third or more of these texts name a species, and not all the same one."""
    found = [named_in(text) for text in texts]
    named = list(filter(None, found))
    return len(set(named)) > 1 and 3 * len(named) >= len(found)
