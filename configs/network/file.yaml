path: null
example: null
feeders: null
length_unit: null
edits: null
built: null
