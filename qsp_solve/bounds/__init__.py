"""Lower bounds on CNOTs and on layers. Some hold with clean ancillas too."""
