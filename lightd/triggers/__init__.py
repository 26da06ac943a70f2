"""Triggers change the lights by themselves: a schedule, buttons and motion sensors.

A trigger only decides when. What a change means is for the lights' rules to say.
"""
