"""Discovery, through pluggy, of the plugins and scenarios that are installed."""
