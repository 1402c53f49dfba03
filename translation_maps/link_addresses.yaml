# What a URL shows that it leads to, where its notes say nothing. Any other is full text.
# A pattern sees the URL up to its last slash.
__patterns__:
  # Pages that find a library with a copy
  '/(?:fdlpdir/|(?:www\.|search\.)?worldcat\.org/(?:oclc|title|isbn)/)': supplementary
  # Covers, and the Library of Congress's contents, samples and descriptions
  '/(?:catdir/(?:toc|desc|enh|samp|bios)|covers?[./]|thumbnails?[./]|images\.amazon\.|(?:\w+\.)?syndetics\.)': supplementary
  # Covers, contents and blurbs in French, Czech and German records
  '/(?:(?:www\.)?electre\.com|(?:\w+\.)?obalkyknih\.cz|toc\.nkp\.cz|deposit\.d-?nb\.de/cgi-bin)/': supplementary
