"""The ways to decide whether K CNOTs are enough, for a rotation table or a whole state."""
