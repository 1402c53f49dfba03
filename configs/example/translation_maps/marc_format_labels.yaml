__extends__: marc_format_labels
Journal/Newspaper: Periodical
Print: null
