# What a URL shows that it leads to, where its notes say nothing. Any other is full text.
# A pattern sees the URL up to its last slash.
__patterns__:
  # Pages that find a library with a copy
  '/(?:fdlpdir/|(?:www\.|search\.)?worldcat\.org/(?:oclc|title|isbn)/)': supplementary
  # Covers, and the Library of Congress's contents, samples and descriptions
  '/(?:catdir/(?:toc|desc|enh|samp|bios)|covers?[./]|thumbnails?[./]|images\.amazon\.|(?:\w+\.)?syndetics\.)': supplementary
