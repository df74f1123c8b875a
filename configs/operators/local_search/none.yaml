# @package operators
local_search: null
