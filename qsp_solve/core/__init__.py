"""Plain data shared by every layer. No solver lives here."""
