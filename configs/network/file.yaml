path: null
example: null
feeders: null
