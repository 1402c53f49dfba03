# Empty on purpose: which terms to replace is each library's own decision.
# A file of this name in the library's translation_maps/ takes its place, with lines such as
#
#   Old heading: New heading
#   Old heading -- Its subdivision: New heading -- New subdivision
