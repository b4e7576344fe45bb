"""From each kind of file to columns, and from columns to a profile."""
