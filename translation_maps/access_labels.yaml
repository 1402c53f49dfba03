# The wording of `marc_access`.
online: Online
physical: At the library
