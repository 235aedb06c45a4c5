#define AddTypeToBlock(type, block, components) \
  ((void) (_Partitioned = _WithPartitioned(type, block, components, _Partitioned)))
