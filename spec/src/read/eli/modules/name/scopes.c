Environment {NAME}RootEnv = NewEnv();
