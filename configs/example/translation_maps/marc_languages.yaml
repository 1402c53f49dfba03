# Only what differs from the bundled map of this name.
__extends__: marc_languages
mao: Te reo Māori
