# @package operators
settle: null
