# What the notes of an 856 say that its link leads to. A link that matches nothing is full text.
__patterns__:
  '(?i)\bfull[- ]?text\b': fulltext
  '(?i)table of contents|^\W*(contents|toc)\b|inhaltsverzeichnis|table des matières': supplementary
  '(?i)(publisher|book)\S* description|^\W*description\W*$|\babstract\b|\bsummary\b': supplementary
  '(?i)biographical information|sample (text|chapter)|\bexcerpt|book review|\berrata\b': supplementary
  '(?i)\bcover (image|art)|^\W*cover\W*$|\bthumbnail|finding aid|\bbookplate': supplementary
  '(?i)^\W*((front|back|book|cover) )?(image|cover|jacket)\W*$|\b(book|dust) ?jacket|\bbook cover': supplementary
  '(?i)umschlagbild|^\W*(couverture|cubierta|portada|copertina)\W*$|klappentext|inhaltstext|rezension': supplementary
  '(?i)\b(find|locate)\b.*\blibrar(y|ies)\b|description provided by|\bpublisher.s (web ?site|page)': supplementary
