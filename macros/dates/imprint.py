"""The Gregorian date in an imprint, in whatever calendar and numerals it was given."""

import re
import unicodedata

FIRST_PRINTING = 1450  # an earlier year in an imprint is most often another calendar's

BEFORE_COMMON_ERA = re.compile(r"[0-9][^0-9]{0,12}\b(?:B\. ?C\b|BCE?\b|v\. ?Chr|av\. ?J|a\. ?C\.)")
_YEAR = re.compile(r"(?<![0-9])[0-9]{4}(?![0-9])")
_EQUIVALENT = re.compile(
    r"(?:i\. ?e\.?,? *\[?c?|[0-9][^0-9\[,;-]{0,12}\[)([0-9]{4})(?![0-9]| printing)"
)
_VAGUE = re.compile(r"(?<![0-9])(?:(?:1[0-9]|20)[0-9][-?_u]|(?:1[0-9]|20)[-_u][-?_u])(?![0-9])")
_HIJRI = re.compile(r"(?<![0-9])([0-9]{3,4}) ?(?:A\.? ?H\b|H\b|ه)|\bA\.? ?H\.? ?([0-9]{3,4})")
_SOLAR_HIJRI = re.compile(r"(1[34][0-9]{2}) ?(?:H\.? ?)?(?:S[Hh]?\b|(?:هـ?\.? ?)?ش)")
_ERAS = {"meiji": 1867, "taisho": 1911, "showa": 1925, "heisei": 1988, "reiwa": 2018}
_ERAS |= {"明治": 1867, "大正": 1911, "昭和": 1925, "平成": 1988, "令和": 2018}
_ERAS |= dict.fromkeys(("minguo", "min guo", "min-kuo", "min kuo", "民國", "民国"), 1911)
_ERAS |= dict.fromkeys(("tan'gi", "tangi", "檀紀"), -2333)
_ERA_YEAR = re.compile(f"({'|'.join(_ERAS)}) ?([0-9]{{1,4}}|元|gannen)")
_ROMAN = re.compile(r"\bM[. ]*[MDC][MDCLXVI. ]*(?![a-z])")
_NUMERALS = {"M": 1000, "D": 500, "C": 100, "L": 50, "X": 10, "V": 5, "I": 1}
_RUN = re.compile(r"[\]?]* ?[-\u2013] ?[\[c©]*(?:([0-9]{4}|[0-9]{2})(?![0-9-])|[ .\]]*$|<)")


def imprint_dates(text: str, latest: int) -> tuple[str, str]:
    """Return the start and end as the 008 would give them, such as `198u` or `9999`, or ""."""
    if not text.isascii():
        text = "".join(
            str(unicodedata.decimal(each, each))
            for each in unicodedata.normalize("NFKD", text)
            if unicodedata.category(each) not in ("Mn", "Cf")
        )
    if BEFORE_COMMON_ERA.search(text):
        return "", ""
    for year in *_EQUIVALENT.finditer(text), *_YEAR.finditer(text):
        start = year[year.lastindex or 0]
        if FIRST_PRINTING <= int(start) <= latest:
            run = _RUN.match(text, year.end())
            end = "" if not run else start[: -len(run[1])] + run[1] if run[1] else "9999"
            return start, end
    if vague := _VAGUE.search(text):
        return re.sub("[^0-9]", "u", vague[0]), ""
    converted = _converted(text)
    return (f"{converted:04}" if 0 < converted <= latest else ""), ""


def _converted(text: str) -> int:
    """Where a year spans two of ours, this is the one in which most of it falls."""
    if era := _ERA_YEAR.search(text.lower()):
        return _ERAS[era[1]] + (int(era[2]) if era[2].isdigit() else 1)
    if solar := _SOLAR_HIJRI.search(text):
        return int(solar[1]) + 621
    if hijri := _HIJRI.search(text):
        return int(int(hijri[1] or hijri[2]) * 0.970224 + 622.06)
    if digits := _YEAR.search(text):
        year = int(digits[0])
        return year - 3760 if year > 5200 else year - 543 if 2400 <= year < 2700 else year
    if roman := _ROMAN.search(text):
        worth = [_NUMERALS[each] for each in roman[0] if each in _NUMERALS]
        return sum(-a if a < b else a for a, b in zip(worth, [*worth[1:], 0], strict=True))
    return 0
