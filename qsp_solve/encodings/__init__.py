"""One file for each way to decide whether K CNOTs are enough for a table."""
