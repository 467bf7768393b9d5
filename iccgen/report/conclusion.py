"""What a report says first, in plain words."""

from dataclasses import dataclass
from typing import Literal

from iccgen.gamut.result import GamutResult
from iccgen.quality.files.result import Result
from iccgen.report.summary import kind_of_file, next_step, share_in_words, symptoms


@dataclass(frozen=True)
class Conclusion:
    tone: Literal["good", "doubtful", "bad", "neutral"]
    headline: str
    findings: list[str]
    failures: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    flaws: tuple[str, ...] = ()


def result_conclusion(result: Result) -> Conclusion:
    checks, kind = result.verification.checks, kind_of_file(result)
    failures = tuple(symptoms(check for check in checks if not check.passed))
    flaws = tuple(text for text in symptoms(result.verification.flaws) if text not in failures)
    own = result.destination.warnings if result.destination else ()
    warnings = tuple(dict.fromkeys(result.warnings + own))
    if failures:
        return Conclusion("bad", f"Do not rely on this {kind}.", [], failures, warnings, flaws)
    steps = [next_step(result)]
    if result.recipe is None:
        steps.append("iccgen did not make this file, so fewer checks apply to it.")
    if flaws:
        count = "a flaw" if len(flaws) == 1 else f"{len(flaws)} flaws"
        headline = f"This {kind} is usable, but it has {count}."
        return Conclusion("doubtful", headline, steps, (), warnings, flaws)
    if not checks:
        headline = f"This {kind} can be read, but no check applies to it."
        return Conclusion("neutral", headline, [], (), warnings)
    if warnings:
        headline = f"This {kind} passed, but read the warning{'s' * (len(warnings) > 1)}."
        return Conclusion("doubtful", headline, steps, (), warnings)
    return Conclusion("good", f"This {kind} passed, and is ready to use.", steps)


def gamut_conclusion(result: GamutResult) -> Conclusion:
    first, other, found = result.first, result.other, result.comparison
    warnings = tuple(text for named in result.gamuts for text in named.warnings)
    findings = [
        f"{named.name} spans {named.gamut.volume:,.0f} cubic Lab units, "
        f"from L* {named.gamut.black[0]:.1f} to {named.gamut.white[0]:.1f}."
        for named in result.gamuts
    ]
    headline = findings.pop(0) if other is None else ""
    if other and found:
        headline = f"{first.name} covers {share_in_words(found.coverage)} of {other.name}."
        findings.insert(0, f"{other.name} covers {share_in_words(found.covered)} of {first.name}.")
    return Conclusion("doubtful" if warnings else "neutral", headline, findings, (), warnings)
