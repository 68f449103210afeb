"""Reasoning by cases: does the query match in every world?"""
