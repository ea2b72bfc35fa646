"""The market clock. Inside hubspec an instant is a whole number of seconds since 1970, UTC."""
