# The wording of the labels of `marc_formats`. One that is not listed stays as it is; null drops it.
Article/Chapter: Article/Chapter
Book: Book
Conference: Conference
Dissertation/Thesis: Dissertation/Thesis
Image: Image
Kit: Kit
Journal/Newspaper: Journal/Newspaper
Manuscript/Archive: Manuscript/Archive
Map/Globe: Map/Globe
Microform: Microform
Musical Recording: Musical Recording
Musical Score: Musical Score
Non-musical Recording: Non-musical Recording
Object: Object
Online: Online
Other: Other
Print: Print
Software/Data: Software/Data
Video/Film: Video/Film
Website/Database: Website/Database
