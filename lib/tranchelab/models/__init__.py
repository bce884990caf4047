"""Models of joint default: from a pool and dates to weighted scenarios."""
