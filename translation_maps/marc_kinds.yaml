# The kinds of `CatalogueClassifier`, by leader/06-07 or else leader/06.
__extends__: marc_genre_leader
a: Book
aa: Article/Chapter
ab: Article/Chapter
ai: Website/Database
b: Manuscript/Archive
o: Kit
p: Manuscript/Archive
r: Object
t: Manuscript/Archive
