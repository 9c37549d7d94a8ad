"""Compares a result with the `expect` of a reference case.

Most keys of `expect` are the result's own. The others are:

    values     rows of [path in the result, value, relative tolerance]
    between    rows of [path, least, greatest]
    one_of     rows of [path, values allowed]
    complete   the tipping points are exactly the listed ones
    series     the years, total catch and single index that were read
    refusal    words in a short refusal with status 2; with `series` too, either will do
"""

EQUILIBRIUM_KINDS = {"transcritical", "fold", "hopf"}


def close(got, want, rel, floor=1e-12):
    if isinstance(want, (str, bool)) or not isinstance(got, (int, float)):
        return got == want
    return abs(got - want) <= rel * abs(want) + floor


def same_state(got, want, rel):
    return all(close(got.get(name), value, rel, 1e-9) for name, value in want.items())


def same_column(got, want):
    return len(got) == len(want) and all(
        g == w if None in (g, w) else close(g, w, 1e-4) for g, w in zip(got, want, strict=True)
    )


def lookup(result, path):
    for key in path.split("."):
        result = result[int(key)] if isinstance(result, list) else result[key]
    return result


def same_attractor(got, want):
    if got["behaviour"] != want["behaviour"] or set(got["lost"]) != set(want["lost"]):
        return False
    return want["behaviour"] != "cycle" or (
        close(got["period"], want["period"], 1e-4)
        and all(same_state(got[end], want.get(end, {}), 1e-3) for end in ("min", "max"))
    )


def faults(result, expect):
    """Yield a sentence for each expectation that the result does not meet."""
    for key in ("region", "behaviour"):
        if key in expect and result[key] != expect[key]:
            yield f"{key} is {result[key]}, not {expect[key]}"
    if "lost" in expect and set(result["lost"]) != set(expect["lost"]):
        yield f"lost is {result['lost']}, not {expect['lost']}"
    if "equilibria" in expect:
        if len(result["equilibria"]) != len(expect["equilibria"]):
            yield f"{len(result['equilibria'])} equilibria, not {len(expect['equilibria'])}"
        for want in expect["equilibria"]:
            stability = "stable" if want["stable"] else "unstable"
            if not any(
                same_state(e["state"], want["state"], 1e-6)
                and e["stability"] == stability
                and close(max(re for re, _ in e["eigenvalues"]), want["leading"], 1e-4)
                for e in result["equilibria"]
            ):
                yield f"no {stability} equilibrium at {want['state']}, leading real part {want['leading']}"
        stable = [e["state"] for e in expect["equilibria"] if e["stable"]]
        steady = [a["min"] for a in result["attractors"] if a["behaviour"] == "steady"]
        if len(steady) != len(stable) or not all(
            any(same_state(s, want, 1e-6) for s in steady) for want in stable
        ):
            yield "the steady attractors are not the stable equilibria"
        if [a["region"] for a in result["attractors"] if a["reached"]] != [expect["region"]]:
            yield "exactly one attractor must be reached, in the scenario's region"
        if any(result["trajectory"]["states"][name][-1] != value for name, value in result["final"].items()):
            yield "the trajectory does not end at the final state"
    for code in expect.get("warnings", []):
        if code not in [w["code"] for w in result["warnings"]]:
            yield f"no {code} warning"
    for want in expect.get("attractors", []):
        if not any(same_attractor(got, want) for got in result["attractors"]):
            yield f"no attractor {want}"
    for lever, points in expect.get("tipping_points", {}).items():
        found = [p for p in result["tipping_points"][lever] if p["kind"] in EQUILIBRIUM_KINDS]
        for want in points:
            if not any(p["kind"] == want["kind"] and close(p["value"], want["value"], 2e-6) for p in found):
                yield f"no {want['kind']} at {lever} = {want['value']}"
        if expect.get("complete") and len(found) != len(points):
            yield f"{len(found)} tipping points along {lever}, not {len(points)}"
    for path, want, rel in expect.get("values", []):
        if not close(got := lookup(result, path), want, rel):
            yield f"{path} is {got}, not {want}"
    for path, low, high in expect.get("between", []):
        if (got := lookup(result, path)) is None or not low <= got <= high:
            yield f"{path} is {got}, not from {low} to {high}"
    for path, allowed in expect.get("one_of", []):
        if (got := lookup(result, path)) not in allowed:
            yield f"{path} is {got}, not one of {allowed}"
    if want := expect.get("series"):
        read = result["plan"]["series"]
        catch = [sum(year) for year in zip(*read["catches"].values(), strict=True)]
        if read["years"] != want["years"] or not same_column(catch, want["catch"]):
            yield f"the years or catches were misread from {list(read['catches'])}"
        if [same_column(index, want["index"]) for index in read["indices"].values()] != [True]:
            yield f"the index was misread from {list(read['indices'])}"
    elif "refusal" in expect:
        yield "it was not refused"
