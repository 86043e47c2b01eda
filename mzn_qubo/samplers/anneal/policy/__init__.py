"""Decides how the engines spend their work. A `Structure` and a seed go in, and better and better states come out.

A *neighbourhood* is a kind of move. A *schedule* drives one engine: it sets temperatures and restarts.
A *fill* gives variables their values one at a time: *construction* fills a whole state, and a *refill* part of one.
A *portfolio* is the engines and schedules that suit the program. A *replica* runs one portfolio on one thread.
"""
