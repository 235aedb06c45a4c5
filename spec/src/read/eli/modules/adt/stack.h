_{NAME}StackList _{NAME}Stack, _{NAME}StackBefore;

#define {NAME}StackEmpty (!_{NAME}Stack)
#define {NAME}StackSize _{NAME}StackDepth(_{NAME}Stack)
#define {NAME}StackPush(value) ((void) (_{NAME}Stack = _{NAME}StackWith(value, _{NAME}Stack)))
#define {NAME}StackTop _{NAME}StackAt(1, _{NAME}Stack)
#define {NAME}StackElement(index) _{NAME}StackAt((index) + 1, _{NAME}Stack)
#define {NAME}StackArray(index) _{NAME}StackAt({NAME}StackSize - (index), _{NAME}Stack)
#define {NAME}StackPop (_{NAME}StackBefore = _{NAME}Stack, \
  _{NAME}Stack = _{NAME}StackBelow(_{NAME}Stack), _{NAME}StackAt(1, _{NAME}StackBefore))
