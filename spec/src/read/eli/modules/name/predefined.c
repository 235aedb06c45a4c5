/* Every binding is made as the first value of a variable. Where the description names none, the
   variable has the name of the known key, which hides it. */
#define PreDefSym(text, sym) int sym = MakeName(text);
#define PreDefKeyBind(text, key, bind) Binding bind = BindKey({NAME}RootEnv, MakeName(text), key);
#define PreDefBind(text, bind) PreDefKeyBind(text, NewKey(), bind)
#define PreDefKey(text, key) PreDefKeyBind(text, key, key)
#define PreDefSymKey(text, sym, key) PreDefSym(text, sym) PreDefKey(text, key)
#define PreDefSymKeyBind(text, sym, key, bind) PreDefSym(text, sym) PreDefKeyBind(text, key, bind)
