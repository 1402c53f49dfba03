"""The bundled config's values for records that are not American. All are model-written."""

import json

import pytest

from bibdex import Indexer
from bibdex.macros import date_range, extract_marc_filing_version, marc_era_facet, marc_formats
from bibdex.testing import document, values

PART = "=LDR  00000naa a2200000 c 4500\n=001  1\n"
SERIAL = PART.replace("naa", "nas")


@pytest.fixture(scope="module")
def bundled():
    return Indexer.from_configs()


def each_case(table):
    return [(name, *case) for name, cases in table.items() for case in cases]


CASES = {
    "author_ssm": [
        ("=100  1#$aRoe, Ann$d1900-1980$4aut\n=700  1#$aRoe, Ann,$d1900-1980,$eeditor.", "Roe, Ann, 1900-1980"),
        ("=100  1#$aRoe, A.$qAnn$d1900-", "Roe, A. (Ann), 1900-"),
        ("=100  1#$aRoe, Anne.$d1900-", "Roe, Anne, 1900-"),
        ("=100  1#$aRoe, Th.$d1900-", "Roe, Th., 1900-"),
        ("=100  1#$aRoe, Ann, d.$d1941", "Roe, Ann, d. 1941"),
        ("=100  0#$aAviarius$d522-446 v.Chr.", "Aviarius, 522-446 v.Chr."),
        ("=100  0#$aOtto$bIV.$cEulenland, König$d1175-1218", "Otto IV., Eulenland, König, 1175-1218"),
        ("=100  1#$aRoe, Jo$c(Singer)", "Roe, Jo (Singer)"),
        ("=100  1#$aRoe, Jan,$d1606-1669,$jFollower of.", "Roe, Jan, 1606-1669, Follower of"),
        ("=100  0#$aAviarius,$d522-446 v. Chr.", "Aviarius, 522-446 v. Chr."),
        ("=100  0#$aAviarius,$d522-446 př. n. l.", "Aviarius, 522-446 př. n. l."),
        ("=100  0#$aAviarius,$d522-446 eKr.", "Aviarius, 522-446 eKr."),
        ("=710  1#$aEulenland$gRepublik$bVogelwarte", "Eulenland (Republik). Vogelwarte"),
        ("=100  1#$aRoe, Jan,$cjun.\n=710  1#$aUtopia.$bHai jun.", "Roe, Jan, jun.|Utopia. Hai jun"),
        ("=710  2#$aEulenclub e.V.$gKiel", "Eulenclub e.V. (Kiel)"),
        ("=710  2#$aHeron Club.$tReport.$nNo. 4.", "Heron Club"),
        ("=100  1#$aRoe, Ann\n=700  12$aRoe, Ann. -$tEulen\n=700  12$aRoe, B. -$tFalken", "Roe, Ann|Roe, B."),
        ("=700  12$aRoe, Ann,$d1947-. -$tEulen", "Roe, Ann, 1947-"),
        ("=710  1#$aUtopia.$tTreaties, etc.$gErewhon,$d1900.", "Utopia"),
        ("=711  2#$aEulentagung$n3.$d2003$cKiel$jVerfasser", "Eulentagung (3. : 2003 : Kiel)"),
        ("=711  2#$aOwl Forum$n(3rd$d2003$cLeeds)", "Owl Forum (3rd : 2003 : Leeds)"),
        ("=711  2#$aOwl Forum,$n3d,$cLeeds,$d1900.", "Owl Forum, 3d, Leeds, 1900"),
        ("=100  1#$6880-01$a<>\n=700  1#$aRoe, Ann", "Roe, Ann"),
    ],
    "published_ssim": [
        ("=264  #1$aBerlin$aBoston$bEule Verlag$c2001", "Berlin ; Boston : Eule Verlag, 2001"),
        ("=264  #1$aYork, Pa.$bElm Pr.$aLeeds$bAsh$c1990-", "York, Pa. : Elm Pr. ; Leeds : Ash, 1990-"),
        ("=264  #1$aKiel$bSchulbuchverl.", "Kiel : Schulbuchverl."),
        ("=260  ##$aYork,$bElm Press$c[1969]", "York, Elm Press [1969]"),
        ("=264  #1$aBerlin ;$aBoston$bEule,$c2001", "Berlin ; Boston : Eule, 2001"),
        ("=264  31$32000- :$aYork :$bElm Press", "2000- : York : Elm Press"),
        ("=264  21$aKiel$bEule$3früher", "früher: Kiel : Eule"),
        ("=264  #2$aOslo :$bFjord\n=264  #3$aBergen\n=264  #4$c©2001", "Oslo : Fjord"),
        ("=264  #1$aYork\n=264  #2$aOslo :$bFjord", "York"),
    ],
    "series_ssm": [
        ("=830  #0$aEulenhefte$nReihe 2$pKäuze$v12", "Eulenhefte. Reihe 2, Käuze ; 12"),
        ("=800  1#$aRoe, Ann$d1900-1980$tPoems$kSelections$lGerman$v2", "Roe, Ann, 1900-1980. Poems. Selections. German ; 2"),
        ("=490  1#$aOwl papers,$x1234-5679 ;$v3$l(QL671)", "Owl papers ; 3"),
        ("=490  1#$aOwl papers$v3\n=830  #0$w(XxU)1$v3", "Owl papers ; 3"),
        ("=490  1#$aOwl papers$v3\n=490  1#$aTerns$v9\n=830  #0$aTerns (Oslo)$v9", "Owl papers ; 3|Terns (Oslo) ; 9"),
        ("=490  1#$aOwls$v12\n=490  0#$aTerns$v3\n=830  #0$aTerns$v3", "Owls ; 12|Terns ; 3"),
        ("=490  1#$aEulen\n=490  1#$aFalken\n=830  #0$aOwls\n=830  #0$aFalcons", "Owls|Falcons"),
        ("=830  #0$aEulenhefte.$v2", "Eulenhefte ; 2"),
        ("=830  #0$aOwl Papers$v3\n=830  #0$aOwl papers$v3", "Owl Papers ; 3"),
    ],
    "subject_heading_ssim": [
        ("=650  #7$aKiefer$gAnatomie$xBruch$gMotiv$2gnd", "Kiefer (Anatomie) — Bruch (Motiv)"),
        ("=689  00$aEulenland$bVogelwarte$Dg\n=689  01$aEulen$Ds", "Eulenland. Vogelwarte — Eulen"),
        ("=600  17$aRoe, Ann$d1900-1980$t<<Die>> Eule$2gnd", "Roe, Ann, 1900-1980. Die Eule"),
        ("=689  00$aKiel$Dg\n=689  01$aEulen$Ds\n=689  02$aKarte$Af\n=689  0#$5XX\n=689  10$aRoe, Ann$d1900-$Dp", "Kiel — Eulen — Karte|Roe, Ann, 1900-"),
    ],
    "subject_ssim": [
        ("=689  00$aRoe, Ann$d1900-1980$tEulen$Du", "Roe, Ann, 1900-1980"),
        ("=600  17$aRoe, Ann. -$tEulen$2rero", "Roe, Ann"),
        ("=650  #7$aKiefer$9g:Anatomie$2gnd", "Kiefer (Anatomie)"),
        ("=689  00$aKiel$Dg\n=689  01$aEulen$Ds\n=689  02$aHessen$bVogelwarte$Db", "Eulen|Hessen. Vogelwarte"),
    ],
    "subject_geo_ssim": [("=689  00$aSenne$gLandschaft$Dg\n=689  01$aEulen$Ds", "Senne (Landschaft)"), ("=689  00$aKiel$zRegion$Dg", "Kiel (Region)")],
    "subject_era_ssim": [("=689  00$aGeschichte$Az\n=689  10$aGeschichte 1605$Az", "Geschichte 1605")],
    "extent_ssm": [("=300  ##$a96 S.$bIll.$c24 cm$e1 CD", "96 S. : Ill. ; 24 cm + 1 CD")],
    "notes_ssm": [("=502  ##$bDissertation$cUniversität Kiel$d2001", "Dissertation, Universität Kiel, 2001")],
    "uniform_title_ssm": [("=240  10$aSonaten$mKlavier$nop. 2$rC-Dur", "Sonaten, Klavier, op. 2, C-Dur")],
    "title_display_ss": [
        ("=245  10$aEulen?$bein Bericht", "Eulen? : ein Bericht"),
        ("=245  10$6880-01$a<>.\n=880  10$6245-01/$1$a올빼미", "올빼미"),
        ("=245  10$6880-01$a<> =$bOwls\n=880  10$6245-01$aСовы =$bOwls", "Совы = Owls"),
        ("=130  0#$aOwls\n=880  10$6245-00$aСовы", "Совы"),
        ("=130  0#$aQuestion mark\n=245  10$a?", "?"),
        ("=880  10$6245-01$aСовы\n=245  10$6880-01$aSovy", "Sovy"),
    ],
    "title_si": [("=245  10$6880-01$a<>.\n=880  10$6245-01$aСовы", "совы")],
    "format": [
        (PART, "Article/Chapter|Print"),
        (PART.replace("naa", "nab") + "=007  cr", "Article/Chapter|Online"),
        ("=773  ##$tBird notes$g44 (2) p.234-241", "Article/Chapter|Print"),
        ("=300  ##$aS. 5-22\n=773  ##$tVogel$q72:2<5", "Article/Chapter|Print"),
        ("=300  ##$a9 p.\n=773  ##$tBird notes$g44 (2) p.234-241", "Book|Print"),
        (f"{PART.replace('naa', 'nmm')}=007  cr\n=008  {'|' * 40}\n=300  ##$a394 S.", "Book|Online"),
        (f"{PART.replace('naa', 'nmm')}=007  cr\n=008  {'|' * 40}", "Software/Data|Online"),
    ],
    "host_ssm": [
        ("=773  08$iIn$tBird notes$dYork, 1990-$gVol. 7$gyear:1997$x1234-5679", "Bird notes. Vol. 7"),
        ("=773  0#$tLinnut. -$x1111-1119. -$g36 (2001) : 2", "Linnut. 36 (2001) : 2"),
        ("=773  08$tVogel$gvolume:72$gyear:2001$gpages:5-22", "Vogel. vol. 72, 2001, p. 5-22"),
        ("=773  08$tVogel$q72:2<5", "Vogel. vol. 72, no. 2, p. 5"),
        ("=773  08$aRoe, Ann$tOwls$dYork, 2001$gp. 5-22", "Roe, Ann. Owls. York, 2001. p. 5-22"),
    ],
}  # fmt: skip


@pytest.mark.parametrize(("name", "fields", "wanted"), each_case(CASES))
def test_values_as_a_cataloguer_expects(bundled, name, fields, wanted):
    assert document(bundled, fields).get(name) == wanted.split("|")


@pytest.mark.parametrize(
    ("link", "is_the_work"),
    [
        *((f"4#$y{each}", False) for each in ("Obsah", "Sisällysluettelo", "Inhoudsopgave", "Sommaire", "Indice", "Spis treści", "Zusammenfassung")),
        ("40$3Inhaltsverzeichnis", False),
        ("41$3Inhaltsverzeichnis$zVolltext", False),
        ("4#$zÍndice de contenidos", False),
        ("4#$3Volltext mit Inhaltsverzeichnis", True),
        ("40$3Executive summary and main report", True),
        ("41$zThe report, with a summary in French", True),
        ("41$3Abstract in English", False),
        ("40$3Sommaire exécutif et rapport principal", True),
        ("40$zObsah dostupný pouze v knihovně", True),
        ("40$zIncludes table of contents and summary", True),
        ("4#$3Inhalt (PDF)$zkein Volltext", False),
        ("42$3Executive summary and main report", False),
        ("40$3Summary$zTable of contents", False),
        ("4#$3PDF version$zAddress at time of PURL creation", False),
    ],
)  # fmt: skip
def test_a_link_is_to_the_work_or_to_more_about_it(bundled, link, is_the_work):
    found = document(bundled, f"=856  {link}$uhttps://example.org/1.pdf")
    assert ("url_fulltext_ssim" in found, "url_suppl_ssim" in found) == (
        is_the_work,
        not is_the_work,
    )


@pytest.mark.parametrize(
    ("count", "title", "filed"),
    [
        (3, "الدستور", "دستور"),
        (2, "الدستور", "دستور"),
        (3, "دستور مصر", "دستور مصر"),
        (3, "הינשוף", "ינשוף"),
        (4, "Η γλαύκα", "γλαύκα"),
        (3, "Το δάσος", "δάσος"),
        (5, "Сова и кот", "Сова и кот"),
        (4, "紅樓夢研究", "紅樓夢研究"),
    ],
)
def test_a_wrong_count_does_not_cut_into_a_word_of_an_880(count, title, filed):
    field = f"=880  1{count}$6245-01$a{title}"
    steps = extract_marc_filing_version(), extract_marc_filing_version(markers=True)
    assert values(field, *steps) == [filed, filed]


def test_the_published_rules_keep_their_answers(bundled):
    uncoded = "=008  200101|2001"
    assert (document(bundled, uncoded)["years_isim"], values(uncoded, date_range("years"))) == ([2001], [])  # fmt: skip
    assert document(bundled, "=008  200101|19901992")["years_isim"] == [1990, 1991, 1992]
    assert document(bundled, "=008  200101|||||\n=264  #1$c2001")["years_isim"] == [2001]
    assert values(PART, marc_formats) == ["Book", "Print"]
    assert values("=648  #7$a5. Jh.", marc_era_facet) == ["5. Jh"]


@pytest.mark.parametrize(
    ("link", "host", "is_found"),
    [
        ("$w27", "=001  27", True),
        ("$w(XxU) 27", "=001  27\n=003  XxU", True),
        ("$w(XxU) 27", "=001  27", False),
        ("$w(OCoLC)27", "=001  27", False),
        ("$w(OCoLC)27", "=035  ##$a(OCoLC)ocm0027", True),
        ("$w(DLC)sn 8427", "=010  ##$asn  8427 ", True),
        ("$w(DE-600)27-X", "=016  7#$a27-x$2DE-600", True),
        ("$w27", "=035  ##$a27", False),
        ("$x1234-567X", SERIAL + "=022  ##$a1234-567x", True),
        ("$x1234-567X", "=022  ##$a1234-567x", False),
        ("$z0306406152$x1234-567X", SERIAL + "=022  ##$a1234-567x", False),
        ("$x1234-567X", PART + "=022  ##$a1234-567X", False),
        ("$z0-306-40615-2", "=020  ##$a9780306406157 (pbk.)", True),
        ("$w27&q=*", "=001  27&q=*", False),
    ],
)
def test_a_part_has_a_key_of_its_host(bundled, link, host, is_found):
    (named,) = document(bundled, f"=773  0#$tBird notes{link}")["host_links_ssm"]
    keys = document(bundled, host).get("record_keys_ssim", [])
    assert bool({*json.loads(named)["keys"]} & {*keys}) == is_found
