# Genre by 007/00, where the leader gives none, after traject.
a: Map/Globe
d: Map/Globe
k: Image
m: Video/Film
q: Musical Score
r: Image
v: Video/Film
