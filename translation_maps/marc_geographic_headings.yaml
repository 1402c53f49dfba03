# The areas of the 043 as subject headings give them, where that is not as the code list does.
__extends__: marc_geographic
n-us-ny: New York (State)
e-ur: Soviet Union
