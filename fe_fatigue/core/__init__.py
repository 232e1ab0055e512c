"""What every layer uses: errors, units, status flags, settings, plugins, parallel work and safe writing."""
