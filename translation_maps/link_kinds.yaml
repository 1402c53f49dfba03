# What the notes of an 856 say that its link leads to. A link that matches nothing is full text.
# The kinds are fulltext, supplementary and summary. A summary is supplementary, unless the
# second indicator says that the link is to the work itself. The first pattern that matches counts.
__patterns__:
  '(?i)\bfull[- ]?te(x|ks)t\b|\bvolltext|texte intégral|texto (completo|integral)|testo (completo|integrale)': fulltext
  '(?i)volledige tekst|\bkoko ?teksti|pln[ýy] text|pełny tekst|\bfuldtekst|teljes szöveg|полный текст': fulltext

  # Contents: English, German, French, Dutch, and the Romance languages
  '(?i)table ?of ?contents|^\W*(contents|toc)\b|inhalts(verzeichnis|übersicht)|^\W*inhalt\W*$': supplementary
  '(?i)table des mati[èe]res|\bsommaire\b|inhoud(sopgave|stafel|stabel)|^\W*inhoud\W*$': supplementary
  '(?i)^\W*([íi]ndice|sommario|sum[aá]rio|sumari|contenidos?)\b|ta[bu]la de contenidos?|\bcuprins\b': supplementary
  # Contents: the Nordic, Baltic and Slavic languages, Hungarian, Greek and Turkish
  '(?i)sisällys|^\W*sisältö\W*$|innehållsförteckning|in[dn]holds(fortegnelse|liste)|^\W*(innehåll|in[dn]hold)\W*$': supplementary
  '(?i)\b(efnisyfirlit|sisukord|turinys|saturs|tartalomjegyzék|kazalo|sadržaj)\b|spis (treści|rzeczy)': supplementary
  '(?i)^\W*obsah\b|\bobsah\W*$|содержание|оглавление|зміст|съдържание|садржај|περιεχόμενα|[iİ]çindekiler': supplementary

  # Covers, samples, reviews, and pages about the work
  '(?i)(publisher|book)\S* description|^\W*description\W*$|description of the publication': supplementary
  '(?i)biographical information|sample (text|chapter)|\bexcerpt|book review|\berrata\b': supplementary
  '(?i)\bcover (image|art)|^\W*cover\W*$|\bthumbnail|finding aid|\bbookplate': supplementary
  '(?i)^\W*((front|back|book|cover) )?(image|cover|jacket)\W*$|\b(book|dust) ?jacket|\bbook cover': supplementary
  '(?i)umschlagbild|^\W*(couverture|cubierta|portada|copertina)\W*$|klappentext|inhaltstext|rezension': supplementary
  '(?i)^\W*(umschlag|titelblatt|omslag|omslagsbild|obálka|okładka|kansi|kansikuva|capa)\W*$': supplementary
  '(?i)leseprobe|verlags(information|angaben|meldung)|quatrième de couverture|\bflaptekst|\bukázka': supplementary
  '(?i)\b(find|locate)\b.*\blibrar(y|ies)\b|description provided by|\bpublisher.s (web ?site|page)': supplementary

  '(?i)\b(abstra[ck]t|summary|zusammenfassung|kurzfassung|résumé|resumen|resumo|riassunto|samenvatting)\b': summary
  '(?i)\b(tiivistelmä|sammanfattning|sammendrag|anotace|streszczenie)\b': summary
