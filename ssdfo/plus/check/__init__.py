"""The check of a point where the descent has ended: is it a minimum, and if not, why?"""
