# The months and seasons of MARC 21 holdings, as statements show them.
"01": Jan.
"02": Feb.
"03": Mar.
"04": Apr.
"05": May
"06": June
"07": July
"08": Aug.
"09": Sept.
"10": Oct.
"11": Nov.
"12": Dec.
"21": Spring
"22": Summer
"23": Autumn
"24": Winter
