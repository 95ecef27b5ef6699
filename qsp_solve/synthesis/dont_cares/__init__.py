"""Requests that leave part of the circuit free: isometries, controls, starts and free phases."""
