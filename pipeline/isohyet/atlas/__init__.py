"""The commands. Each runs its stages in order and holds no formula."""
