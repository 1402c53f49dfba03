# Genre by leader/06-07, or else by leader/06, after traject.
aa: Book
am: Book
ta: Book
tm: Book
ab: Journal/Newspaper
as: Journal/Newspaper
c: Musical Score
d: Musical Score
e: Map/Globe
f: Map/Globe
g: Video/Film
i: Non-musical Recording
j: Musical Recording
k: Image
m: Software/Data
